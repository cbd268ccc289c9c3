//! `translate SHADER.wgsl...` writes each shader again as `.glsl`, `.hlsl` and `.metal`.
//!
//! A generated shader has no entry point, so it gets one that calls all its functions. Its name must be
//! `field`, and it must have one channel.

use std::error::Error;
use std::fs;
use std::path::Path;

use naga::back::{glsl, hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};

const ENTRY: &str = "
@group(0) @binding(1) var<storage, read_write> points: array<POINT>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let point = points[id.x];
    points[id.x] = field_gradient(point) * field_eval(point) + field_eval_world(point);
}
";

fn translate(path: &Path) -> Result<(), Box<dyn Error>> {
    let shader = fs::read_to_string(path)?;
    let is_point = |name: &&str| shader.contains(&format!("field_eval(point: {name})"));
    let point = ["vec2f", "vec3f", "vec4f"].into_iter().find(is_point).unwrap_or("f32");
    let source = shader + &ENTRY.replace("POINT", point);
    let module =
        naga::front::wgsl::parse_str(&source).map_err(|error| error.emit_to_string(&source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module);
    let info = info.map_err(|error| error.emit_to_string(&source))?;

    let (mut glsl_text, mut hlsl_text) = (String::new(), String::new());
    let stage = glsl::PipelineOptions {
        shader_stage: naga::ShaderStage::Compute,
        entry_point: "main".into(),
        multiview: None,
    };
    let options = glsl::Options::default();
    glsl::Writer::new(&mut glsl_text, &module, &info, &options, &stage, Default::default())?
        .write()?;
    hlsl::Writer::new(&mut hlsl_text, &Default::default(), &Default::default())
        .write(&module, &info, None)?;
    let (metal_text, _) =
        msl::write_string(&module, &info, &Default::default(), &Default::default())?;
    for (extension, text) in [("glsl", glsl_text), ("hlsl", hlsl_text), ("metal", metal_text)] {
        if !text.contains("field_gradient") {
            return Err(format!("the {extension} has no field_gradient").into());
        }
        fs::write(path.with_extension(extension), text)?;
    }
    Ok(())
}

fn main() {
    let paths = Vec::from_iter(std::env::args().skip(1));
    for path in &paths {
        if let Err(error) = translate(path.as_ref()) {
            eprintln!("{path}: {error}");
            std::process::exit(1);
        }
    }
    println!("naga has turned {} shaders into GLSL, HLSL and Metal", paths.len());
}
