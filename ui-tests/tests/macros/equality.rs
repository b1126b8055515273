//! What equality sees of leaves and of mirrored nodes.

use strew::{Strategy, rules};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point(f32, u8);

#[derive(Clone, Copy, PartialEq)]
pub struct Mute(f32);

rules! {
    #[derive(Debug, Clone, PartialEq)]
    pub enum Figure { Line(Point, Point), Dot(Point) }

    rule shrink { Line(p, _) | Dot(p) => Line(p, p) }
    rule collapse { Line(p, p) => Dot(p) }
    #[total]
    strategy to_dot: Figure { shrink; collapse }

    pub enum Quiet { Two(Mute, Mute), One(Mute) }
    rule merge { Two(m, m) => One(m) }
}

#[test]
fn a_leaf_with_a_nan_equals_itself() {
    let odd = Point(f32::NAN, 1);
    assert!(matches!(to_dot().run(Figure::Line(odd, Point(0.0, 2))), Figure::Dot(Point(_, 1))));
    assert!(merge().apply(Quiet::Two(Mute(f32::NAN), Mute(f32::NAN))).is_ok());
}

#[test]
fn a_leaf_with_a_nan_differs_from_others() {
    let odd = Point(f32::NAN, 1);
    assert!(collapse().apply(Figure::Line(odd, Point(f32::NAN, 2))).is_err());
    assert!(collapse().apply(Figure::Line(odd, Point(0.0, 1))).is_err());
    assert!(merge().apply(Quiet::Two(Mute(f32::NAN), Mute(1.0))).is_err());
}

mod host {
    #[derive(Debug, Clone, PartialEq)]
    pub enum Test {
        Flag(u8),
        Null { inverted: bool, of: Box<Test> },
        Noted(Box<Test>, &'static str),
        Any(Box<Test>, Box<Test>),
    }
}
use host::Test;

rules! {
    extern enum host::Test {
        Flag(u8),
        Null { of: Box<Test>, #[strew(compare)] .. },
        Noted(Box<Test>, #[strew(meta)] ..),
        Any(Box<Test>, Box<Test>),
    }
    rule once { Any(x, x) => x }
    strategy steps: Test {
        reachable({ Any(a, b) => Any(b, a) })
    }
}

#[test]
fn fields_left_out_are_compared_or_ignored_as_marked() {
    let null = |inverted| Box::new(Test::Null { inverted, of: Box::new(Test::Flag(1)) });
    assert!(once().apply(Test::Any(null(true), null(false))).is_err());
    assert_eq!(once().apply(Test::Any(null(true), null(true))), Ok(*null(true)));
    assert_eq!(steps().results(Test::Any(null(true), null(false))).count(), 2);

    let noted = |note| Box::new(Test::Noted(Box::new(Test::Flag(1)), note));
    assert_eq!(once().apply(Test::Any(noted("a"), noted("b"))), Ok(*noted("a")));
    assert_eq!(steps().results(Test::Any(noted("a"), noted("b"))).count(), 1);
}
