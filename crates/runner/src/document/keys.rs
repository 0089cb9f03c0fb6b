//! The keys that a table may have. A reader declares them once, and the errors for unknown keys,
//! the series that a table mentions and the JSON Schema all come from that declaration.

/// A key of a table in an experiment file.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub(crate) name: &'static str,
    pub(crate) takes: Takes,
    /// Whether a list of such values will do too.
    pub(crate) many: bool,
    /// A sentence that an editor shows, with the default if there is one.
    pub(crate) about: &'static str,
}

/// The keys of a table, in groups that several tables can share.
pub(crate) type Keys = &'static [&'static [Key]];

/// What a key's value can be. `"$axis"` can stand for any plain value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Takes {
    Flag,
    /// A number or a formula.
    Number,
    Text,
    /// A number, text or a flag.
    Plain,
    /// The name of a series, which data must then supply.
    Series,
    /// A formula of series, which data must then supply.
    Formula,
    Word(&'static dyn Words),
    Table(Keys),
    /// A table whose kind decides its keys.
    Kind(&'static dyn Kinds),
    /// The same, or the bare name of a kind.
    KindOrWord(&'static dyn Kinds),
    /// A table of these keys and of any that the user chooses, each with such a value or a list of them.
    Open(&'static [Key], &'static Takes),
    /// A table of keys that the user chooses, whose order decides values too.
    InOrder(&'static Takes),
    Either(&'static [Takes]),
    /// A table of these keys and the sections of any study.
    Sections(Keys),
    /// A table like the one that holds the key.
    Again,
}

impl Key {
    pub(crate) const fn new(name: &'static str, takes: Takes, about: &'static str) -> Self {
        Self { name, takes, many: false, about }
    }

    /// A key that is `true` or `false`.
    pub const fn flag(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Takes::Flag, about)
    }

    /// A key that takes a number or a formula.
    pub const fn number(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Takes::Number, about)
    }

    /// A key that takes text.
    pub const fn text(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Takes::Text, about)
    }

    /// A key that takes a number, text or a flag, as a date may be any of the first two.
    pub const fn plain(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Takes::Plain, about)
    }

    /// A key that names a series. On data, a column of that name is read for it.
    pub const fn series(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Takes::Series, about)
    }

    /// A key that names one of the options that its reader gives to `Node::choice`.
    pub(crate) const fn word(
        name: &'static str,
        of: &'static dyn Words,
        about: &'static str,
    ) -> Self {
        Self::new(name, Takes::Word(of), about)
    }

    /// A key that takes a table with these groups of keys.
    pub const fn table(name: &'static str, keys: Keys, about: &'static str) -> Self {
        Self::new(name, Takes::Table(keys), about)
    }

    pub(crate) const fn kind(
        name: &'static str,
        of: &'static dyn Kinds,
        about: &'static str,
    ) -> Self {
        Self::new(name, Takes::Kind(of), about)
    }

    /// A key that takes a table whose keys the user chooses.
    pub(crate) const fn map(name: &'static str, to: &'static Takes, about: &'static str) -> Self {
        Self::new(name, Takes::Open(&[], to), about)
    }

    /// The same key, taking a list of its values as well as one.
    pub const fn many(self) -> Self {
        Self { many: true, ..self }
    }
}

/// The keys of evenly spaced numbers.
pub(crate) const GRID: &[Key] = &[
    Key::number("from", "The first value."),
    Key::number("to", "The greatest value, included if a step lands on it."),
    Key::number("step", "The distance between values."),
];

/// Named options, such as a slice of pairs of a name and its meaning.
pub(crate) trait Words: Sync {
    /// The names.
    fn words(&self) -> Vec<&'static str>;
}

impl<T: Sync> Words for &[(&'static str, T)] {
    fn words(&self) -> Vec<&'static str> {
        self.iter().map(|(word, _)| *word).collect()
    }
}

impl<T: Sync, const N: usize> Words for [(&'static str, T); N] {
    fn words(&self) -> Vec<&'static str> {
        self.as_slice().words()
    }
}

impl Words for &[&'static str] {
    fn words(&self) -> Vec<&'static str> {
        self.to_vec()
    }
}

/// One kind of table, with the keys that only it has and what reads it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind<T> {
    pub name: &'static str,
    pub keys: &'static [Key],
    pub read: T,
}

impl<T> Kind<T> {
    pub const fn new(name: &'static str, keys: &'static [Key], read: T) -> Self {
        Self { name, keys, read }
    }
}

/// The kinds that a table can be of.
pub(crate) struct Menu<T: 'static> {
    /// What they are kinds of, as in "process". A catalog adds to a menu by this name.
    pub of: &'static str,
    /// The key that names the kind.
    pub by: &'static str,
    /// The keys that every kind has.
    pub shared: &'static [Key],
    pub kinds: &'static [Kind<T>],
}

/// A menu without its readers.
pub(crate) trait Kinds: Sync {
    fn of(&self) -> &'static str;
    fn by(&self) -> &'static str;
    fn shared(&self) -> &'static [Key];
    fn kinds(&self, added: &Added) -> Vec<Kind<()>>;
}

impl<T: Copy + Sync> Menu<T> {
    /// Its own kinds and those that a program has added, which hide any of the same name.
    pub fn with(&self, added: &Added) -> impl Iterator<Item = Kind<T>> + use<T> {
        let ours = added.0.iter().filter(|(menu, _)| *menu == self.of);
        let mut kinds = self.kinds.to_vec();
        for kind in ours.filter_map(|(_, kind)| kind.downcast_ref::<Kind<T>>()) {
            kinds.retain(|own| own.name != kind.name);
            kinds.push(*kind);
        }
        kinds.into_iter()
    }
}

impl<T: Copy + Sync> Kinds for Menu<T> {
    fn of(&self) -> &'static str {
        self.of
    }

    fn by(&self) -> &'static str {
        self.by
    }

    fn shared(&self) -> &'static [Key] {
        self.shared
    }

    fn kinds(&self, added: &Added) -> Vec<Kind<()>> {
        self.with(added).map(|kind| Kind::new(kind.name, kind.keys, ())).collect()
    }
}

/// The kinds that a program has added to menus, and what it provides to their readers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Added(Vec<(&'static str, std::sync::Arc<dyn std::any::Any + Send + Sync>)>);

impl Added {
    /// Lets readers find a value by its type.
    pub fn provide<T: Send + Sync + 'static>(&mut self, value: std::sync::Arc<T>) {
        self.0.push(("", value));
    }

    pub(super) fn provided<T: Send + Sync + 'static>(&self) -> Option<std::sync::Arc<T>> {
        self.0.iter().rev().find_map(|(_, own)| own.clone().downcast().ok())
    }

    pub fn add<T: Send + Sync>(&mut self, menu: &Menu<T>, kind: Kind<T>) {
        self.0.push((menu.of, std::sync::Arc::new(kind)));
    }
}

impl std::fmt::Debug for dyn Words {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.words().fmt(f)
    }
}

impl std::fmt::Debug for dyn Kinds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.of())
    }
}
