//! Saving the sound as a preset.

use egui::{Key, Popup, PopupCloseBehavior, Rect, Sense, vec2};

use super::{Browser, Prompt};
use crate::editor::layout::Cut;
use crate::editor::origin::Home;
use crate::editor::session::Session;
use crate::editor::view::View;
use crate::sound::Info;
use crate::sound::library::Place;

impl Browser {
    /// The top bar's. It asks for a name, unless the sound is the user's preset that was loaded or saved last.
    pub fn save_button(&mut self, view: &mut View, rect: Rect) {
        let help = "Saves the sound among your presets. One that is replaced goes to the trash. Right-click for another name.";
        let response = view.sense(rect, "Save the sound", help, Sense::click());
        view.face(&response, "Save", false);
        let info = view.session.assets.info.clone();
        let is_own = self
            .library
            .path_of(&info.name)
            .is_ok_and(|path| self.current == Some(Place::User(path)));
        if response.clicked() && is_own {
            return self.save(view.session, info);
        }
        let opens = response.clicked() || response.secondary_clicked();
        let known = view.ui.data(|data| data.get_temp(response.id)).filter(|_| !opens);
        let menu =
            Popup::menu(&response).open_memory(opens.then_some(egui::SetOpenCommand::Toggle));
        menu.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            let mut name: String = known.unwrap_or_else(|| self.library.free_name(&info.name));
            let (_, mut row) = ui.allocate_space(vec2(300.0, 26.0));
            view.inside(ui, |view| {
                let label = if self.library.has(&name) { "Replace" } else { "Save as new" };
                let is_clicked = view.tab(row.cut_right(86.0), label, "", true);
                let field = view.text_field(row, "Preset name", &mut name);
                if is_clicked
                    || (field.lost_focus() && view.ui.input(|input| input.key_pressed(Key::Enter)))
                {
                    self.save(view.session, Info { name: name.trim().into(), ..info.clone() });
                    view.ui.close();
                }
            });
            ui.data_mut(|data| data.insert_temp(response.id, name));
        });
    }

    pub(super) fn save(&mut self, session: &mut Session, info: Info) {
        let (mut sound, name) = (session.sound(), info.name.clone());
        (sound.assets.info, self.prompt) = (info, None);
        if session.report(self.library.save(&sound, &name)) {
            self.current = self.library.path_of(&name).ok().map(Place::User);
            self.finish(session, sound.assets.info, format!("Saved {name}."));
            session.settle_in(Home::Preset);
        }
    }

    /// Gives the sound the `info` that its file now has, and says what was done.
    pub(super) fn finish(&mut self, session: &mut Session, info: Info, done: String) {
        (self.draft, self.typed_tags) = ([info.clone(), info.clone()], info.tags.join(", "));
        session.edit_assets(|assets| assets.info = info);
        session.announcement.clone_from(&done);
        (self.prompt, self.is_stale) = (Some(Prompt::Done(done)), true);
    }
}
