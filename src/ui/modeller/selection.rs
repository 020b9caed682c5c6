//! What is done to the selected handles, and with them to their images under the symmetry.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Mat3, Vec3};

use super::Modeller;
use crate::clay::{Image, Symmetry};
use crate::shapes::{Blob, Form, Handle, Patch};

/// Handles count as one place within this share of the form's size. Files round their numbers.
const SAME_PLACE: f32 = 1e-4;

/// Finds handles by their place.
pub(super) struct Places {
    /// By X.
    handles: Vec<Handle>,
    tolerance_mm: f32,
}

impl Places {
    pub fn of(form: &Form) -> Self {
        let mut handles = form.handles();
        handles.sort_by(|a, b| a.position_mm.x.total_cmp(&b.position_mm.x));
        let size_mm = handles
            .iter()
            .map(|handle| handle.position_mm.length())
            .fold(0.0, f32::max);
        Self {
            handles,
            tolerance_mm: SAME_PLACE * size_mm,
        }
    }

    pub fn at(&self, place_mm: Vec3) -> impl Iterator<Item = Handle> {
        let first = self
            .handles
            .partition_point(|handle| handle.position_mm.x < place_mm.x - self.tolerance_mm);
        let slice = self.handles[first..]
            .iter()
            .take_while(move |handle| handle.position_mm.x <= place_mm.x + self.tolerance_mm);
        slice
            .copied()
            .filter(move |handle| handle.position_mm.distance(place_mm) <= self.tolerance_mm)
    }
}

/// A handle that moves with the selection.
pub(super) struct Follower {
    handle: Handle,
    /// Each selected handle that it is an image of, and the map from that.
    leaders: Vec<(Vec3, Mat3)>,
}

/// Moves the followers as `shift` moves their leaders. One that lies on a mirror takes the mean, and stays on it.
pub(super) fn shifted(form: &Form, followers: &[Follower], shift: impl Fn(Vec3) -> Vec3) -> Form {
    let mut form = form.clone();
    for Follower { handle, leaders } in followers {
        let sum: Vec3 = leaders
            .iter()
            .map(|&(place_mm, map)| map * shift(place_mm))
            .sum();
        form.move_handle(
            handle.number,
            handle.position_mm + sum / leaders.len() as f32,
        );
    }
    form
}

impl Modeller {
    fn selected_handles(&self, form: &Form) -> impl Iterator<Item = Handle> {
        form.handles()
            .into_iter()
            .filter(|handle| self.selected.contains(&handle.number))
    }

    /// Control points in one place always move together, so that seams stay closed.
    pub(super) fn followers(&self, form: &Form, symmetry: Symmetry) -> Vec<Follower> {
        let (places, mut followers) = (Places::of(form), BTreeMap::new());
        let images = if matches!(form, Form::Lathe(_)) {
            vec![Image::ORIGINAL]
        } else {
            symmetry.distinct_images()
        };
        for leader in self.selected_handles(form) {
            for &map in &images {
                let place_mm = map.point_mm(leader.position_mm);
                let shares_its_place = !matches!(form, Form::Patches(_))
                    && place_mm.distance(leader.position_mm) <= places.tolerance_mm;
                for handle in places
                    .at(place_mm)
                    .filter(|handle| !shares_its_place || *handle == leader)
                {
                    let follower = followers.entry(handle.number).or_insert(Follower {
                        handle,
                        leaders: Vec::new(),
                    });
                    follower.leaders.push((leader.position_mm, map.axes));
                }
            }
        }
        followers.into_values().collect()
    }

    /// The numbers of the parts, of so many handles each, that have a follower; and how many each has.
    fn parts(&self, form: &Form, symmetry: Symmetry, handles: usize) -> BTreeMap<usize, usize> {
        let mut parts = BTreeMap::new();
        self.followers(form, symmetry)
            .iter()
            .for_each(|follower| *parts.entry(follower.handle.number / handles).or_default() += 1);
        parts
    }

    /// Selects the handles that are not selected, or with `keeps` all of them.
    pub fn select_others(&mut self, keeps: bool) {
        let all = self
            .form
            .iter()
            .flat_map(|form| form.handles())
            .map(|handle| handle.number);
        self.selected = all
            .filter(|number| keeps || !self.selected.contains(number))
            .collect();
    }

    /// In the piece's coordinates.
    pub fn middle_mm(&self) -> Option<Vec3> {
        let places = self
            .selected_handles(self.form.as_deref()?)
            .map(|handle| (handle.position_mm, handle.position_mm));
        places
            .reduce(|(low, high), (place, _)| (low.min(place), high.max(place)))
            .map(|(low, high)| low.midpoint(high))
    }

    pub fn shift(&mut self, by_mm: Vec3, symmetry: Symmetry) {
        if let Some(form) = self.form() {
            self.replace(shifted(&form, &self.followers(&form, symmetry), |_| by_mm));
        }
    }

    /// Blobs grow where they are, and points move apart.
    pub fn scale(&mut self, factor: f32, symmetry: Symmetry) {
        let Some((form, middle_mm)) = self
            .form()
            .zip(self.middle_mm())
            .filter(|_| self.drag.is_none())
        else {
            return;
        };
        // A held stick scales a little in each frame.
        if !std::mem::take(&mut self.is_scaling) {
            self.begin_gesture();
        }
        self.is_scaling = true;
        self.replace(if let Form::Blobs(blobs) = &*form {
            let mut blobs = blobs.clone();
            self.parts(&form, symmetry, Blob::HANDLES)
                .into_keys()
                .for_each(|part| blobs.components[part].resize(factor));
            Form::Blobs(blobs)
        } else {
            shifted(&form, &self.followers(&form, symmetry), |place_mm| {
                (place_mm - middle_mm) * (factor - 1.0)
            })
        });
    }

    /// A patch goes only if all its points are selected.
    pub fn delete(&mut self, symmetry: Symmetry) {
        fn remove<T>(items: &mut Vec<T>, is_gone: impl Fn(usize) -> bool) {
            let mut numbers = 0..;
            items.retain(|_| !numbers.next().is_some_and(&is_gone));
        }
        // A drag would bring back what it knew.
        let Some(old) = self.form().filter(|_| self.drag.is_none()) else {
            return;
        };
        let mut form = Form::clone(&old);
        match &mut form {
            Form::Blobs(blobs) => {
                let parts = self.parts(&old, symmetry, Blob::HANDLES);
                remove(&mut blobs.components, |at| parts.contains_key(&at));
            }
            Form::Patches(patches) => {
                let parts = self.parts(&old, symmetry, Patch::HANDLES);
                remove(&mut patches.patches, |at| {
                    parts.get(&at) == Some(&Patch::HANDLES)
                });
            }
            Form::Lathe(lathe) => remove(&mut lathe.profile_mm, |at| self.selected.contains(&at)),
            Form::Relief(_) => {}
        }
        self.selected = BTreeSet::new();
        self.begin_gesture();
        self.replace(form);
    }

    /// Changes a blob, and its images with it.
    pub fn set_blob(&mut self, at: usize, new: Blob, symmetry: Symmetry) {
        let Some(form @ Form::Blobs(blobs)) = self.form.as_deref() else {
            return;
        };
        let (places, mut blobs, centre_mm) = (
            Places::of(form),
            blobs.clone(),
            blobs.components[at].centre_mm,
        );
        for map in symmetry
            .distinct_images()
            .into_iter()
            .filter(|map| map.point_mm(centre_mm).distance(centre_mm) > places.tolerance_mm)
        {
            for twin in places
                .at(map.point_mm(centre_mm))
                .filter(|handle| handle.number % Blob::HANDLES == 0)
            {
                blobs.components[twin.number / Blob::HANDLES] = new.image(map);
            }
        }
        blobs.components[at] = new;
        self.replace(Form::Blobs(blobs));
    }
}
