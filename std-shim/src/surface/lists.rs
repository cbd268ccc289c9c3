//! The formats that are a list of vertices and triangles: PLY, STL and OBJ.

use std::io::{self, Write};

use super::{Layer, colour, far_centre, fitting, plain, total, write_floats};

pub(super) fn write_ply(layers: &[Layer], out: &mut impl Write) -> io::Result<()> {
    let (is_far, is_coloured) = (far_centre(layers).is_some(), layers.len() > 1);
    let vertices = fitting(total(layers, |mesh| mesh.vertices.len()))?;
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
    let groups = [
        (if is_far { "double" } else { "float" }, ["x", "y", "z"]),
        ("float", ["nx", "ny", "nz"]),
        ("uchar", ["red", "green", "blue"]),
    ];
    for (kind, names) in &groups[..2 + usize::from(is_coloured)] {
        names.iter().try_for_each(|name| writeln!(out, "property {kind} {name}"))?;
    }
    let faces = total(layers, |mesh| mesh.triangles.len());
    writeln!(out, "element face {faces}\nproperty list uchar uint vertex_indices\nend_header")?;
    for (index, (_, mesh)) in layers.iter().enumerate() {
        let colour = colour(index, layers.len());
        for (vertex, normal) in mesh.vertices.iter().zip(mesh.vertex_normals()) {
            if is_far {
                out.write_all(vertex.map(f64::to_le_bytes).as_flattened())?;
            } else {
                write_floats(vertex.map(|part| part as f32), out)?;
            }
            write_floats(normal, out)?;
            if is_coloured {
                out.write_all(&colour)?;
            }
        }
    }
    let mut first = 0;
    for (_, mesh) in layers {
        for triangle in &mesh.triangles {
            out.write_all(&[3])?;
            out.write_all(triangle.map(|vertex| (first + vertex).to_le_bytes()).as_flattened())?;
        }
        first += mesh.vertices.len() as u32;
    }
    Ok(())
}

pub(super) fn write_stl(layers: &[Layer], out: &mut impl Write) -> io::Result<()> {
    write!(out, "{:80}", "Supercube")?;
    out.write_all(&fitting(total(layers, |mesh| mesh.triangles.len()))?.to_le_bytes())?;
    for (_, mesh) in layers {
        for &triangle in &mesh.triangles {
            write_floats(mesh.normal(triangle), out)?;
            for vertex in triangle {
                write_floats(mesh.vertices[vertex as usize].map(|part| part as f32), out)?;
            }
            out.write_all(&[0; 2])?;
        }
    }
    Ok(())
}

pub(super) fn write_obj(layers: &[Layer], out: &mut impl Write) -> io::Result<()> {
    let (is_far, mut first) = (far_centre(layers).is_some(), 1);
    for (name, mesh) in layers {
        writeln!(out, "o {}", plain(name))?;
        for &[x, y, z] in &mesh.vertices {
            if is_far {
                writeln!(out, "v {x} {y} {z}")?;
            } else {
                writeln!(out, "v {} {} {}", x as f32, y as f32, z as f32)?;
            }
        }
        for [x, y, z] in mesh.vertex_normals() {
            writeln!(out, "vn {x:.4} {y:.4} {z:.4}")?;
        }
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| first + u64::from(vertex));
            writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
        }
        first += mesh.vertices.len() as u64;
    }
    Ok(())
}
