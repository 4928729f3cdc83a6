"""The dashboard's entry script."""

from vspa_app.screens.frame import navigate

navigate()
