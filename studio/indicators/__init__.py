"""Global and local indicators of migration."""
