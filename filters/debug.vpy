# Candidates, links and finding stages. Takes Detect's and Trajectory's arguments, with ball_color for color.
# vspipe -c y4m -a src=in.mp4 filters/debug.vpy - | ffmpeg -i - out.mp4
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
options = given("preset", "sensitivity", "radius", "color", "exposure", "max_objects", "mask", "stabilize", "in_play")
options |= given("weights", "court", "corners", "marks", "diameter")
options |= {key.removeprefix("ball_"): value for key, value in given("ball_color").items()}
for_y4m(vsfmo.Debug(given.source(), **options)).set_output()
