//! The Rust for a signature: its types, their mirrors, and what builds their values from the
//! interpreter's.

use super::signature::{Constructor, Family, Rest, Signature, Sort, Type};
use super::spelling::either;
use super::storage::Storage;

/// How sorts are declared.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    InBlock,
    Derived,
    /// As types that know nothing of strew.
    Foreign,
    /// As mirrors of those, which are in the module `ast`.
    Mirror,
}

/// A field as Rust has it.
struct Field {
    /// With its colon, or empty in a tuple.
    label: String,
    ty: Type,
    is_meta: bool,
}

impl Constructor {
    fn all_fields(&self) -> Vec<Field> {
        let field = |name: &str, ty: Type, is_meta: bool| {
            let label: String = if self.is_named { format!("{name}: ") } else { String::new() };
            Field { label, ty, is_meta }
        };
        let mut fields: Vec<Field> = Vec::new();
        for (place, ty) in self.fields.iter().enumerate() {
            fields.push(field(&format!("f{place}"), ty.clone(), false));
        }
        if let Some(place) = self.meta {
            fields.insert(place, field("span", Type::Leaf("u32"), true));
        }
        if let Some(rest) = self.rest {
            fields.push(field("hidden", Type::Leaf("u16"), rest != Rest::Compared));
        }
        fields
    }

    fn bracketed(&self, fields: &[String]) -> String {
        match (fields.is_empty(), self.is_named) {
            (true, _) => String::new(),
            (false, true) => format!(" {{ {} }}", fields.join(", ")),
            (false, false) => format!("({})", fields.join(", ")),
        }
    }
}

impl Signature {
    pub fn declarations(&self, form: Form) -> String {
        let derives: &str = match form {
            Form::Derived => "#[derive(Debug, Clone, strew::Sort)]",
            Form::Foreign => "#[derive(Debug, Clone, PartialEq)]",
            Form::InBlock | Form::Mirror => "#[derive(Debug, Clone)]",
        };
        let declare = |sort: &Sort| {
            let keyword: &str = if sort.is_struct() { "struct" } else { "enum" };
            let body: String = self.body(sort, form);
            match form {
                Form::Mirror => format!("extern {keyword} ast::{}{body}\n", sort.ty),
                _ => format!("{derives} pub {keyword} {}{body}\n", sort.ty),
            }
        };
        let items: Vec<String> = self.sorts.iter().map(declare).collect();
        if self.family != Family::Spanned {
            return items.concat();
        }
        let fields: &str = "pub f0: T, #[strew(meta)] pub span: u32";
        let generic: String = format!("{derives} pub struct Spanned<T> {{ {fields} }}\n");
        format!("{}{}", items[0], either(&generic, &items[1..].concat()))
    }

    /// The names by which a block can `use` the derived sorts.
    pub fn type_names(&self) -> Vec<String> {
        match self.family {
            Family::Spanned => vec!["Sort0".to_owned(), "Spanned".to_owned()],
            _ => (0..self.sorts.len()).map(|sort| format!("Sort{sort}")).collect(),
        }
    }

    fn body(&self, sort: &Sort, form: Form) -> String {
        if sort.is_struct() {
            let visibility: &str = if form == Form::Mirror { "" } else { "pub " };
            return self.fields(&sort.constructors[0], visibility, form);
        }
        let mut variants: Vec<String> = Vec::new();
        for constructor in &sort.constructors {
            if constructor.is_left_out && form == Form::Mirror {
                continue;
            }
            let axioms: Option<&str> = constructor.axioms.filter(|_| form != Form::Foreign);
            let attribute: Option<String> = axioms.map(|axioms| format!("#[strew({axioms})] "));
            let fields: String = self.fields(constructor, "", form);
            variants.push(attribute.unwrap_or_default() + &constructor.name + &fields);
        }
        if variants.len() < sort.constructors.len() {
            variants.push("..".to_owned());
        }
        format!(" {{ {} }}", variants.join(", "))
    }

    fn fields(&self, constructor: &Constructor, visibility: &str, form: Form) -> String {
        let declare = |field: &Field| {
            let attribute: &str = match field.ty {
                _ if form == Form::Foreign => "",
                _ if field.is_meta => "#[strew(meta)] ",
                Type::Each(_) => "#[strew(each)] ",
                _ => "",
            };
            format!("{attribute}{visibility}{}{}", field.label, self.rust(&field.ty))
        };
        let mut fields: Vec<String> = constructor.all_fields().iter().map(declare).collect();
        if let (Some(rest), Form::Mirror) = (constructor.rest, form) {
            fields.pop();
            fields.push(match rest {
                Rest::Bare => "..".to_owned(),
                Rest::Meta => "#[strew(meta)] ..".to_owned(),
                Rest::Compared => "#[strew(compare)] ..".to_owned(),
            });
        }
        constructor.bracketed(&fields)
    }

    fn rust(&self, ty: &Type) -> String {
        match ty {
            Type::Sort(sort) => self.sorts[*sort].ty.clone(),
            Type::Leaf(name) => (*name).to_owned(),
            Type::Pointer(name, inner) => Storage::pointer(name, &self.rust(inner)),
            Type::Vec(item) => self.storage.list(item, &self.rust(item)),
            Type::Array(item) => format!("[{}; 2]", self.rust(item)),
            Type::Each(item) => format!("VecDeque<{}>", self.rust(item)),
            Type::Option(item) => format!("Option<{}>", self.rust(item)),
            Type::Pair(items) => format!("({}, {})", self.rust(&items[0]), self.rust(&items[1])),
        }
    }

    /// The type as the signature of a `fn` or a query names it.
    pub fn instance(&self, ty: &Type) -> String {
        match ty {
            Type::Sort(sort) => self.sorts[*sort].instance(),
            other => self.rust(other),
        }
    }

    /// A function `make0`, `make1` and so on for each sort.
    pub fn makers(&self) -> String {
        let mut makers = String::new();
        for (index, sort) in self.sorts.iter().enumerate() {
            let path: String =
                if sort.is_struct() { String::new() } else { format!("Sort{index}::") };
            let mut arms = String::new();
            for (variant, constructor) in sort.constructors.iter().enumerate() {
                let make = |(place, field): (usize, Field)| {
                    field.label + &field.ty.maker(&format!("(&value.parts()[{place}])"))
                };
                let fields: Vec<String> =
                    constructor.all_fields().into_iter().enumerate().map(make).collect();
                let fields: String = constructor.bracketed(&fields);
                arms += &format!("{variant} => {path}{}{fields},", constructor.name);
            }
            makers += &format!(
                "fn make{index}(value: &Value, maker: &mut Maker) -> {} {{
                    match maker.variant(value) {{ {arms} _ => unreachable!() }}
                }}\n",
                sort.instance()
            );
        }
        let root: String = self.root().maker("value");
        makers
            + &format!(
                "fn make_root(value: &Value, maker: &mut Maker) -> {} {{ {root} }}\n",
                self.root_type()
            )
    }

    /// What Rust applies the strategies to.
    fn root(&self) -> Type {
        match self.storage.starts_at_pointer {
            true => {
                Type::Pointer(self.storage.main_pointer().unwrap_or("Rc"), Box::new(Type::Sort(0)))
            }
            false => Type::Sort(0),
        }
    }

    pub fn root_type(&self) -> String {
        let node: String = self.sorts[0].instance();
        match self.root() {
            Type::Pointer(name, _) => either(&format!("{name}<{node}>"), &node),
            _ => node,
        }
    }
}

impl Type {
    /// Rust that converts `value`, a `&Value`.
    pub fn maker(&self, value: &str) -> String {
        let part = |index: usize, ty: &Type| ty.maker(&format!("(&{value}.parts()[{index}])"));
        let items =
            |item: &Type| format!("{value}.parts().iter().map(|item| {})", item.maker("item"));
        match self {
            Type::Sort(sort) => format!("make{sort}({value}, maker)"),
            Type::Leaf(_) => format!("leaf({value})"),
            Type::Pointer(name, inner) if !Storage::can_be_shared(name) => {
                format!("{name}::new({})", inner.maker(value))
            }
            Type::Pointer(name, inner) => {
                format!("{{ let new = {name}::new({}); maker.share(new) }}", inner.maker(value))
            }
            Type::Vec(item) => format!("{}.collect()", items(item)),
            Type::Each(item) => format!("{}.collect::<VecDeque<_>>()", items(item)),
            Type::Option(item) => format!("{}.next()", items(item)),
            Type::Array(item) => format!("[{}, {}]", part(0, item), part(1, item)),
            Type::Pair(items) => format!("({}, {})", part(0, &items[0]), part(1, &items[1])),
        }
    }
}
