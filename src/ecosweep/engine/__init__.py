"""What every kind of study is built from. Nothing here knows a particular kind."""
