"""A static web page that runs the engine in the student's browser, under Pyodide."""
