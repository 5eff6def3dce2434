"""The one reader of tables: text files, workbooks and DataFrames."""
