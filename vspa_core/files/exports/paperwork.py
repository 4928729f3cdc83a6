from vspa_core.day.paperwork import *  # noqa: F403
