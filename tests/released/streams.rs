//! Streams and saved codecs of each release.
//!
//! A line of a release's `streams.txt` names a mesh and a field, and gives the checksum of the values when
//! they are read as `double`, and then as `float` if the stream holds that type.

use crate::{checksum_of_doubles, checksum_of_floats, fixture, inputs, table, under_every_setting};
use gfb::{Codec, SampleType, StreamInfo};

/// Each release, and the version of its streams.
const RELEASES: [(&str, u32); 2] = [("1.0", 1), ("1.1", 2)];
/// From release 1.1 on.
const MENDED_MESHES: [&str; 4] = ["cloud", "shattered", "crowded", "thin-layers"];
const SMALL_MESHES: [&str; 13] = [
    "empty",
    "point",
    "pair",
    "dust",
    "hubs",
    "components",
    "square-graph",
    "square",
    "square-float",
    "boundary-layer",
    "line",
    "coincident",
    "cube",
];

fn assert_streams_open(mesh: &str, codec: &Codec) {
    let rows = RELEASES.into_iter().flat_map(|release| {
        table(&format!("{}/streams.txt", release.0)).into_iter().map(move |row| (release, row))
    });
    let rows: Vec<_> = rows.filter(|(_, row)| row[0] == mesh).collect();
    assert!(!rows.is_empty(), "{mesh} has no streams");
    for ((release, version), row) in rows {
        let stream = fixture(&format!("{release}/streams/{mesh}.{}.gfz", row[1]));
        let info = StreamInfo::read(&stream).unwrap();
        assert_eq!((info.version, info.n), (version, codec.size()));
        let mut doubles = vec![0.0; info.n];
        codec.decompress(&stream, &mut doubles).unwrap();
        let mut checksums = vec![checksum_of_doubles(&doubles)];
        if info.sample_type == SampleType::Float {
            let mut floats = vec![0.0; info.n];
            codec.decompress(&stream, &mut floats).unwrap();
            checksums.push(checksum_of_floats(&floats));
        }
        assert_eq!(checksums, row[2..], "{} on {mesh}, from {release}", row[1]);
    }
}

fn assert_a_new_codec_opens(mesh: &str) {
    assert_streams_open(mesh, &Codec::build(&inputs::mesh(mesh)).unwrap());
}

#[test]
fn a_codec_built_from_the_mesh_opens_its_streams() {
    under_every_setting(|| {
        SMALL_MESHES.into_iter().chain(MENDED_MESHES).for_each(assert_a_new_codec_opens)
    });
}

#[test]
fn a_saved_codec_opens_its_streams() {
    let saved = SMALL_MESHES.map(|mesh| ("1.0", mesh)).into_iter();
    for (release, mesh) in saved.chain(MENDED_MESHES.map(|mesh| ("1.1", mesh))) {
        let codec = Codec::load(&fixture(&format!("{release}/codecs/{mesh}.gfc"))).unwrap();
        assert_streams_open(mesh, &codec);
    }
}

#[test]
fn streams_of_several_segments_open() {
    let meshes = ["segments", "segments-graph", "segments-hubs", "segments-shattered"];
    under_every_setting(|| meshes.into_iter().for_each(assert_a_new_codec_opens));
}

#[test]
fn a_stream_of_a_million_values_opens() {
    assert_a_new_codec_opens("three-stages");
}
