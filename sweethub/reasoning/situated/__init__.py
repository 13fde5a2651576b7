"""Rules that touch the world: sensors ask procedures of the host, and effectors call them."""
