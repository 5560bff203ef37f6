"""The paper's network, and the check of its tables, figures and claims."""
