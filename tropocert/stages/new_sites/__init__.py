"""The stage of the bound for sites without a station."""
