from rastolab.separate.mixer import pan, pan_gains, si_sdr

__all__ = ["pan", "pan_gains", "si_sdr"]
