mod host {
    #[derive(Clone, PartialEq)]
    pub enum Test { Flag(u8), Null { inverted: bool, of: Box<Test> }, Any(Box<Test>, Box<Test>), All(Vec<Test>) }
}

strew::rules! {
    #![strew(deny(hidden_fields))]
    extern enum host::Test { Flag(u8), Null { of: Box<Test>, .. }, Any(Box<Test>, Box<Test>), #[strew(ac)] All(Vec<Test>) }

    pub rule repeated { Any(x, x) => x }
    pub rule unequal { Any(x, y) where x != y => x }
    pub rule operands { All([Flag(_), rest @ ..]) => All([..rest]) }
    pub strategy closure: Test { reachable({ Any(x, y) => Any(y, x) }) }
    pub fn alike(Test, Test) -> bool { (x, x) => true, _ => false }

    pub rule only_flags { Any(x @ Flag(_), x) => x }
    pub rule on_purpose { #[allow(hidden_fields)] Any(x, x) => x }
}

strew::rules! {
    extern enum host::Test { Null { #[strew(meta, compare)] .. }, .. }
}

fn main() {}
