use munu_surface::{Arena, Options, Session, Source};

#[test]
fn counting_from_one() {
    let source = Source::new("streams.munu", include_str!("../samples/streams.munu"));
    let mut options = Options::default();
    options.observe = 1;
    let arena = Arena::default();
    let mut session = Session::new(&arena, options);
    for diagnostic in session.check(&source) {
        assert_ne!(diagnostic.severity(), munu_surface::Severity::Error, "{diagnostic}");
    }
    insta::assert_snapshot!(session.evaluate("(from 0).tail").unwrap(), @r"
    .head = 1
    .tail = from 2
    ");
}
