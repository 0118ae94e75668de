"""The one-screen answer of covrel, with the backlog and a release gate."""
