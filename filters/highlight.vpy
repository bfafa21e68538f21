# Graphics on the ball. Takes Highlight's, Trajectory's and Detect's arguments, and tracks=FILE.
# vspipe -c y4m -a src=in.mp4 filters/highlight.vpy - | ffmpeg -i - out.mp4
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
options = given("preset", "style", "color", "opacity", "scale", "trail", "diameter", "units", "output")
options |= given("hold", "width", "palette", "color_by", "font", "sprite", "behind_players", "balls")
found = given.analysed("Highlight")
if given("court", "corners", "marks"):
    found = vsfmo.Trajectory(found, **given("preset", "court", "corners", "marks", "diameter"))
for_y4m(vsfmo.Highlight(found, **options)).set_output()
