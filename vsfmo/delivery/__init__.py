"""Files in and out: opening sources, running ffmpeg and vspipe, writing track files."""
