"""Reading users' class tables and writing results. The models import nothing from here."""
