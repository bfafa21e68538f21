"""Building a glTF file from arrays."""

import numpy as np
import pygltflib as gltf

from ...engine.maths.arrays import Array
from ...engine.pixels.color import Color

_KINDS = {1: gltf.SCALAR, 3: gltf.VEC3, 4: gltf.VEC4}
_NEAR, _FAR = 0.05, 2000.0  # metres


class Document:
    """One scene, with one animation. What is added returns the index of its node."""

    def __init__(self) -> None:
        self._file = gltf.GLTF2(asset=gltf.Asset(generator="vsfmo"), scene=0, scenes=[gltf.Scene()])
        self._file.animations.append(gltf.Animation(name="Play"))
        self._data = bytearray()

    def add_mesh(self, name: str, parts: list[tuple[Array, Color]]) -> int:
        """Each part is triangles (n, 3, 3) of one colour."""
        primitives = []
        for triangles, color in parts:
            paint = gltf.PbrMetallicRoughness(baseColorFactor=[*color, 1.0], metallicFactor=0.0)
            self._file.materials.append(gltf.Material(pbrMetallicRoughness=paint, doubleSided=True, alphaCutoff=None))
            corners = gltf.Attributes(POSITION=self._accessor(triangles.reshape(-1, 3), gltf.ARRAY_BUFFER))
            primitives.append(gltf.Primitive(attributes=corners, material=len(self._file.materials) - 1))
        self._file.meshes.append(gltf.Mesh(name=name, primitives=primitives))
        return self._node(gltf.Node(name=name, mesh=len(self._file.meshes) - 1))

    def add_camera(self, name: str, height: float, aspect: float) -> int:
        """`height` is the angle that it sees from top to bottom."""
        lens = gltf.Perspective(aspectRatio=float(aspect), yfov=float(height), znear=_NEAR, zfar=_FAR)
        self._file.cameras.append(gltf.Camera(name=name, type=gltf.PERSPECTIVE, perspective=lens))
        return self._node(gltf.Node(name=name, camera=len(self._file.cameras) - 1))

    def animate(self, node: int, seconds: Array, *, stepped: bool = False, **paths: Array) -> None:
        animation = self._file.animations[0]
        times = self._accessor(seconds[:, None])
        for path, values in paths.items():
            setattr(self._file.nodes[node], path, np.float32(values[0]).tolist() if not stepped else None)
            way = gltf.ANIM_STEP if stepped else gltf.ANIM_LINEAR
            animation.samplers.append(
                gltf.AnimationSampler(input=times, output=self._accessor(values), interpolation=way)
            )
            target = gltf.AnimationChannelTarget(node=node, path=path)
            animation.channels.append(gltf.AnimationChannel(sampler=len(animation.samplers) - 1, target=target))

    def as_bytes(self, *, binary: bool) -> bytes:
        """Either way it is one file."""
        self._file.buffers = [gltf.Buffer(byteLength=len(self._data))]
        self._file.set_binary_blob(bytes(self._data))
        if binary:
            return b"".join(self._file.save_to_bytes())
        self._file.convert_buffers(gltf.BufferFormat.DATAURI)
        return str(self._file.gltf_to_json()).encode()

    def _node(self, node: gltf.Node) -> int:
        self._file.scenes[0].nodes.append(len(self._file.nodes))
        self._file.nodes.append(node)
        return len(self._file.nodes) - 1

    def _accessor(self, rows: Array, target: int | None = None) -> int:
        rows = rows.astype("<f4")
        view = gltf.BufferView(buffer=0, byteOffset=len(self._data), byteLength=rows.nbytes, target=target)
        self._data += rows.tobytes()
        self._file.bufferViews.append(view)
        layout = {"componentType": gltf.FLOAT, "count": len(rows), "type": _KINDS[rows.shape[1]]}
        bounds = {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
        self._file.accessors.append(gltf.Accessor(bufferView=len(self._file.bufferViews) - 1, **layout, **bounds))
        return len(self._file.accessors) - 1
