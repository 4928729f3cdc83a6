"""The dashboard's entry script."""

from vspa_app.screens.common.frame import navigate

navigate()
