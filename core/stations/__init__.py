"""The Bridge and the Lab: plain objects that turn messages into snapshots and outputs."""
