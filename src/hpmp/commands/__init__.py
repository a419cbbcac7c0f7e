"""The commands of `hpmp`, each imported only when it runs."""
