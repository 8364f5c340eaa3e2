"""Compares Stemline's scores with the packages that define them."""
