/**
 * The Groovy program that evaluates a build file without Gradle. Its arguments are that file and the file for the
 * result. Each line of the result is a kind (`setup`, `teardown` or `error`), a name or a line number, and a text. The
 * last two are in Base64.
 */
export const GROOVY_SCRIPT = String.raw`
import org.codehaus.groovy.control.CompilerConfiguration
import org.codehaus.groovy.control.MultipleCompilationErrorsException

/** Any part of Gradle that we do not model. It takes every call, runs no closure, and is false and empty. */
class Unknown {
  private final String expression
  Unknown(String expression) { this.expression = expression }
  def propertyMissing(String name) { new Unknown(this.@expression + '.' + name) }
  def propertyMissing(String name, value) {}
  def methodMissing(String name, args) { new Unknown(this.@expression + '.' + name + '()') }
  boolean asBoolean() { false }
  Iterator iterator() { Collections.emptyIterator() }
  String toString() { '\u0000' + this.@expression + '\u0000' }
}

/** The task buildRestTests, as a closure that configures it sees it. Other names fall through to the project. */
class Definitions {
  Map setups = [:]
  Map teardowns = [:]
  List<Closure> taskActions = []
  def doFirst(Closure action) { taskActions << action }
}

/** The same task as a value. */
class Task {
  @Delegate Definitions definitions = new Definitions()
  def get() { this }
  def configure(Closure action) {
    action.delegate = definitions
    action.resolveStrategy = Closure.DELEGATE_FIRST
    action.call(this)
    this
  }
  def configureEach(Closure action) { configure(action) }
  def propertyMissing(String name) { new Unknown('buildRestTests.' + name) }
  def propertyMissing(String name, value) {}
  def methodMissing(String name, args) { new Unknown('buildRestTests.' + name + '()') }
}

/** Gives the task to each way of asking for it: named, getByName, withType, or its name as a property or a method. */
class Tasks {
  Task buildRestTests
  def propertyMissing(String name) { new Unknown('tasks.' + name) }
  def methodMissing(String name, arguments) {
    def args = arguments as List
    def wanted = args[0] instanceof Class ? args[0].simpleName : args[0].toString().replace('\u0000', '')
    if (name != 'buildRestTests' && !(wanted in ['buildRestTests', 'RestTestsFromSnippetsTask'])) {
      return new Unknown('tasks.' + name + '()')
    }
    args[-1] instanceof Closure ? buildRestTests.configure(args[-1]) : buildRestTests
  }
}

class Project {
  File projectDir
  Closure evaluateFile
  Task buildRestTests = new Task()
  Tasks tasks = new Tasks(buildRestTests: buildRestTests)
  Map ext = [:]
  def getProject() { this }
  File getRootDir() { projectDir.parentFile }
  File file(path) { projectDir.toPath().resolve(path.toString()).toFile() }
  def buildRestTests(Closure action) { buildRestTests.configure(action) }
  def afterEvaluate(Closure action) { action.call(this) }
  def ext(Closure action) { action.call() }
  def apply(Map options) { if (options.from instanceof CharSequence) evaluateFile.call(file(options.from)) }
  def propertyMissing(String name) { ext.containsKey(name) ? ext[name] : new Unknown(name) }
  def propertyMissing(String name, value) { ext[name] = value }
  def methodMissing(String name, args) { ext[name] instanceof Closure ? ext[name].call(*args) : new Unknown(name + '()') }
}

/** Stands in for the classes of Gradle and of Elastic's build, which are not on the class path. */
String classSource(String name) {
  int dot = name.lastIndexOf('.')
  String simple = name.substring(dot + 1)
  (dot == -1 ? '' : 'package ' + name.substring(0, dot) + ';') + '''
    class NAME extends RuntimeException {
      NAME(Object... args) { super(args.join(' ')) }
      static $static_propertyMissing(String name) { NAME.classLoader.loadClass('Unknown').newInstance('NAME.' + name) }
      static $static_methodMissing(String name, args) { $static_propertyMissing(name + '()') }
    }'''.replace('NAME', simple)
}

DelegatingScript compile(File file, GroovyShell shell) {
  Set<String> defined = []
  while (true) {
    try {
      return shell.parse(file)
    } catch (MultipleCompilationErrorsException failure) {
      def missing = (failure.message =~ /unable to resolve class ([\w.]+)/).collect { it[1] }.findAll { defined.add(it) }
      if (missing.isEmpty()) throw failure
      missing.each { shell.classLoader.parseClass(classSource(it)) }
    }
  }
}

def (buildFile, resultFile) = args.collect { new File(it) }
def configuration = new CompilerConfiguration(scriptBaseClass: DelegatingScript.name, sourceEncoding: 'UTF-8')
def shell = new GroovyShell(getClass().classLoader, configuration)
def project = new Project(projectDir: buildFile.parentFile)
project.evaluateFile = { File file ->
  def script = compile(file, shell)
  script.setDelegate(project)
  script.run()
}
def write = { String kind, name, text ->
  resultFile << [kind, *[name, text].collect { it.toString().getBytes('UTF-8').encodeBase64() }].join(' ') + '\n'
}
resultFile.text = ''
try {
  project.evaluateFile.call(buildFile)
  def task = project.buildRestTests
  task.taskActions.reverse().each { task.configure(it) }
  task.setups.each { name, text -> write('setup', name, text) }
  task.teardowns.each { name, text -> write('teardown', name, text) }
} catch (MultipleCompilationErrorsException failure) {
  def cause = failure.errorCollector.getSyntaxError(0)
  def isInBuildFile = cause?.sourceLocator?.endsWith(buildFile.name)
  write('error', isInBuildFile ? cause.line : '', isInBuildFile ? cause.originalMessage : failure.message)
} catch (Throwable failure) {
  def frame = failure.stackTrace.find { it.fileName == buildFile.name && it.lineNumber > 0 }
  write('error', frame?.lineNumber ?: '', failure.message ?: failure)
}
`;

/** What the program leaves in a text where the build file put in a value that only Gradle knows. */
export const UNKNOWN_VALUE = /\0(.*?)\0/s;
