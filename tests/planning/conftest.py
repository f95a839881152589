from hubs import run_a_hub

__all__ = ["run_a_hub"]
