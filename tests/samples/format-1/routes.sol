Route #1: 1 2
Route #2: 3
Route #3: 4
Cost 100
Format_version 1
