"""`verify`: re-prices a plan and names its faults."""
