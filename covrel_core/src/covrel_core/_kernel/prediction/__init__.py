"""Many fits of one data set, and what they say together."""
