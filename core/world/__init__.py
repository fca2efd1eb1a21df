"""A world model of named objects, by probabilistic multiple hypothesis anchoring."""
