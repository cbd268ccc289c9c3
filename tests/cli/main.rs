//! The main job through the command line, the golden files, and real data.

mod contours;
mod detail;
mod failures;
mod level_sets;
mod limits;
mod main_job;
mod output;
mod packed;
mod pictures;
mod points;
mod real_data;
mod root_of_two;
mod rounded;
mod standalone;
mod support;
mod tables;
mod view;
mod world;
