"""The dossier's Jinja templates and style sheet."""
