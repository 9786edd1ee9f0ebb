"""The reader of tables that people and spreadsheets write."""
