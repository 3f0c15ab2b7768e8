"""What users call: one test, every pair, and studies of one test."""
