"""The axes of a face that a node pulls on from beside it, and the couple that keeps the two in balance."""

from ...numerics.arrays import Floats, Ints
from ...numerics.jit import inline
from ...numerics.tensors import Mat, Vec, add_vec, apply, cross, norm, vec_at
from ..assembly.nodal import Nodal
from .rigid_bodies import inverse_inertia


@inline
def face_axes(faces: Ints, i: int, position: Floats) -> Mat:
    """The last row is the normal."""
    along = vec_at(position, faces[i, 2]) - vec_at(position, faces[i, 0])
    normal = cross(along, vec_at(position, faces[i, 3]) - vec_at(position, faces[i, 1]))
    along, normal = along * (1.0 / max(norm(along), 1e-100)), normal * (1.0 / max(norm(normal), 1e-100))
    return Mat(along, cross(normal, along), normal)


@inline
def twist_face(faces: Ints, i: int, nodal: Nodal, moment: Vec) -> None:
    """Puts a couple on the corners of a face."""
    middle, none = Vec(0.0, 0.0, 0.0), Vec(0.0, 0.0, 0.0)
    for corner in range(4):
        middle += vec_at(nodal.position, faces[i, corner]) * 0.25
    second = Mat(none, none, none)
    for corner in range(4):
        arm = vec_at(nodal.position, faces[i, corner]) - middle
        second = Mat(second.x + arm * arm.x, second.y + arm * arm.y, second.z + arm * arm.z)
    spin = apply(inverse_inertia(second, 0.0), moment)
    for corner in range(4):
        add_vec(nodal.force, faces[i, corner], cross(spin, vec_at(nodal.position, faces[i, corner]) - middle))
