# Objects as frame props. Takes Detect's arguments, with ball_color for color.
# vspipe -a src=in.mp4 --json props.json filters/detect.vpy --
from vsfmo.delivery.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(given.analysed("Detect")).set_output()
