"""Users' tables, from delimited text and workbooks, with their times and units."""
