//! The orders in which parameters are listed.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Id, Spec};

/// Some hosts store automation by a parameter's place in this list, so that is permanent.
pub static HOST_ORDER: LazyLock<Vec<Id>> = LazyLock::new(|| host_order(&super::SPECS));

/// Those that `assets/host-order.txt` does not name yet come last.
pub(super) fn host_order(specs: &[Spec]) -> Vec<Id> {
    let places: HashMap<&str, usize> =
        include_str!("../../assets/host-order.txt").lines().zip(0..).collect();
    let mut ids: Vec<Id> = Id::all().collect();
    ids.sort_by_cached_key(|id| places.get(&*specs[id.index()].id).unwrap_or(&usize::MAX));
    ids
}

impl Id {
    /// The switch without which it is not heard, if its group has one.
    pub fn power(self) -> Option<Self> {
        let group = GROUPS.iter().find(|group| group[0].spec().group == self.spec().group)?;
        group.iter().copied().find(|id| id.spec().id.ends_with("_on")).filter(|&id| id != self)
    }
}

/// The parameters of each group, for menus and the reference. Copies of a group stand together.
pub static GROUPS: LazyLock<Vec<Vec<Id>>> = LazyLock::new(|| {
    let mut groups: Vec<Vec<Id>> = Vec::new();
    for &id in HOST_ORDER.iter() {
        let first = |group: &Vec<Id>| group[0].spec();
        match groups.iter().position(|group| first(group).group == id.spec().group) {
            Some(index) => groups[index].push(id),
            None => {
                let kin = groups.iter().rposition(|it| first(it).family() == id.spec().family());
                groups.insert(kin.map_or(groups.len(), |index| index + 1), vec![id]);
            }
        }
    }
    groups
});
