"""Finding the source of an odour, with the airflow as a guide."""
