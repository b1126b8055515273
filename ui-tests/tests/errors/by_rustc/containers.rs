use std::collections::LinkedList;

strew::rules! {
    pub enum Json { Null, Object(LinkedList<Json>) }
    pub strategy walk: Json { topdown(id) }
}

strew::rules! {
    pub enum Queue { Items(#[strew(each)] LinkedList<Queue>), Count(#[strew(each)] u8) }
    pub rule inside { Items([x]) => x }
}

strew::rules! {
    pub enum Confused { Both(#[strew(meta, leaf)] u8) }
    #[strew(txt)]
    pub enum Misspelt { Only }
}

#[derive(strew::Sort)]
pub union Bits { whole: u32 }

fn main() {}
