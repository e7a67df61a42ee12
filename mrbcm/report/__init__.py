"""Tables, figures and pages for people to read. The models import nothing from here."""
