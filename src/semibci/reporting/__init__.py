"""Tables, figures and the report. Reads stored results and never trains."""
