"""Turns a spreadsheet into data sheets, through the reader that `spatfall quota` uses."""
