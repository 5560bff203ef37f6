"""What breaking each of the paper's assumptions costs, and how to mend it."""
