//! Tables that are looked up by id, for nearly every record. The standard hash would take longer
//! than the rest of applying one.

use std::collections::{HashMap, HashSet};

use foldhash::fast::RandomState;

pub(crate) type IdMap<K, V> = HashMap<K, V, RandomState>;
pub(crate) type IdSet<K> = HashSet<K, RandomState>;
