strew::rules! {
    #![strew(error = std::num::ParseIntError)]
    pub enum Nat { Z, S(Box<Nat>), N(u8) }

    #[terminates]
    pub fn by_self(u8) -> u8 { n => self::by_self(n) }
    #[terminates]
    pub fn by_crate(u8) -> Nat { n => S({ crate::by_crate(n) }) }

    rule is(wanted: u8) { N(n) if n == wanted => Z }
    #[total]
    pub strategy parsed(text: &str): Nat { try(is(text.parse()?)) }
}

fn main() {}
