"""The manifest, checks, verification and comparison of dossiers."""
