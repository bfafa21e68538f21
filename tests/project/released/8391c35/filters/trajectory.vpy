# The court, events and flights as frame props. Takes Trajectory's and Detect's arguments, and tracks=FILE.
# vspipe -a src=in.mp4 -a court=tennis --json props.json filters/trajectory.vpy --
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(
    vsfmo.Trajectory(given.analysed("Detect"), **given("preset", "court", "corners", "marks", "diameter"))
).set_output()
