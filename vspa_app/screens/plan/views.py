"""Until its users import from route_map."""

from vspa_app.screens.plan.route_map import view_bounds

__all__ = ["view_bounds"]
