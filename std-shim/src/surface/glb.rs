//! Binary glTF 2.0.

use std::io::{self, Write};

use super::{Layer, bounds, colour, far_centre, fitting, plain, write_floats};

/// The bytes of a position, a normal or a triangle.
const TRIPLE: usize = 12;
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) fn write(layers: &[Layer], out: &mut impl Write) -> io::Result<()> {
    // glTF has no empty arrays, and its positions are `f32` below a node's `f64` translation.
    let layers: Vec<_> =
        layers.iter().filter(|(_, mesh)| !mesh.triangles.is_empty()).copied().collect();
    let centre = far_centre(&layers).unwrap_or_default();
    let local = |vertex: &[f64; 3]| [0, 1, 2].map(|axis| (vertex[axis] - centre[axis]) as f32);
    let (mut json, buffer_len) = describe(&layers, centre, local);
    json.extend(std::iter::repeat_n(' ', json.len().next_multiple_of(4) - json.len()));

    let total = 20 + json.len() + if layers.is_empty() { 0 } else { 8 + buffer_len };
    out.write_all(b"glTF")?;
    out.write_all([2, fitting(total)?, json.len() as u32].map(u32::to_le_bytes).as_flattened())?;
    write!(out, "JSON{json}")?;
    if !layers.is_empty() {
        out.write_all([(buffer_len as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
    }
    for (_, mesh) in layers {
        let mut triples = mesh.vertices.iter().map(local).chain(mesh.vertex_normals());
        triples.try_for_each(|triple| write_floats(triple, out))?;
        for triangle in &mesh.triangles {
            out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        }
    }
    Ok(())
}

/// The JSON chunk, and the length of the buffer that it describes.
fn describe(
    layers: &[Layer],
    centre: [f64; 3],
    local: impl Fn(&[f64; 3]) -> [f32; 3],
) -> (String, usize) {
    let [mut nodes, mut meshes, mut materials, mut views, mut accessors] =
        [const { Vec::new() }; 5];
    let mut len = 0;
    for (index, (name, mesh)) in layers.iter().enumerate() {
        let (name, first) = (plain(name), accessors.len());
        let (normals, indices) = (first + 1, first + 2);
        nodes.push(format!(r#"{{"name":"{name}","mesh":{index},"translation":{centre:?}}}"#));
        meshes.push(format!(
            r#"{{"name":"{name}","primitives":[{{"attributes":{{"POSITION":{first},"NORMAL":{normals}}},"indices":{indices},"material":{index}}}]}}"#
        ));
        let [red, green, blue] =
            colour(index, layers.len()).map(|c| (f32::from(c) / 255.0).powf(2.2));
        materials.push(format!(
            r#"{{"doubleSided":true,"pbrMetallicRoughness":{{"baseColorFactor":[{red:.3},{green:.3},{blue:.3},1],"metallicFactor":0,"roughnessFactor":0.6}}}}"#
        ));
        let [min, max] = bounds(mesh.vertices.iter().map(|vertex| local(vertex).map(f64::from)));
        let (vertices, triangles) = (mesh.vertices.len(), mesh.triangles.len());
        let vectors = format!(r#""componentType":{FLOAT},"count":{vertices},"type":"VEC3""#);
        let numbers =
            format!(r#""componentType":{UNSIGNED_INT},"count":{},"type":"SCALAR""#, 3 * triangles);
        for (triples, target, members) in [
            (vertices, ARRAY_BUFFER, format!(r#"{vectors},"min":{min:?},"max":{max:?}"#)),
            (vertices, ARRAY_BUFFER, vectors),
            (triangles, ELEMENT_ARRAY_BUFFER, numbers),
        ] {
            let bytes = TRIPLE * triples;
            accessors.push(format!(r#"{{"bufferView":{},{members}}}"#, views.len()));
            views.push(format!(
                r#"{{"buffer":0,"byteOffset":{len},"byteLength":{bytes},"target":{target}}}"#
            ));
            len += bytes;
        }
    }
    let mut json = String::from(r#"{"asset":{"version":"2.0","generator":"Supercube"}"#);
    if !layers.is_empty() {
        let all: Vec<_> = (0..layers.len()).collect();
        json += &format!(
            r#","scene":0,"scenes":[{{"nodes":{all:?}}}],"buffers":[{{"byteLength":{len}}}]"#
        );
        let names = ["nodes", "meshes", "materials", "bufferViews", "accessors"];
        for (name, items) in names.into_iter().zip([nodes, meshes, materials, views, accessors]) {
            json += &format!(r#","{name}":[{}]"#, items.join(","));
        }
    }
    (json + "}", len)
}
