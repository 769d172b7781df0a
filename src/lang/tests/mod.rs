mod curves;
mod forms;
mod hostile;
mod modes;
mod terms;
