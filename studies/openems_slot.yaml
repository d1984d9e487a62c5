# Does openEMS agree with waveguide.slot on a longitudinal slot in WR-90?
# This is also the example of wrapping an outside program. It needs openEMS: apt install openems.
# The mesh is coarse, and puts the resonance 1.8 % low. To see that error halve with the cells:
#   slotsweep run openems_slot.yaml --set "mesh=[0.4 mm, 0.2 mm]"
name: openems-slot
model: openems_slot.py:model
working_folder: per_call
depends:
  files: [openems_slot.xml]
fixed:
  slot_length: 15.5 mm
  slot_width: 1.5875 mm
  slot_offset: 3 mm
  wall_thickness: 1.27 mm
sweep:
  mesh: [0.4 mm]
  frequency: {start: 8.7 GHz, stop: 9.9 GHz, step: 0.1 GHz}
