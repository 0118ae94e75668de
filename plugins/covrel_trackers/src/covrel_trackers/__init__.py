"""Bugzilla, Jira, GitHub and GitLab readers for covrel."""
