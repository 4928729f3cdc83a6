from vspa_core.remote.cache import erase as erase
